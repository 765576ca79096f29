import warnings

import pytest

from fst.advice import Reach
from fst.errors import InputError, InputWarning, advising, warn
from fst.parallel import map_streams

OWN = Reach({"--own", "--shared", "--far"}, {"--shared": "{} if that suits all", "--far": ""})


@pytest.mark.parametrize(
    ("advice", "fitted"),
    [
        ("mend it; pass --own", "mend it; pass --own"),
        ("mend it; pass --other", "mend it"),
        ("mend it, or pass --far, or pass --own", "mend it, or pass --own"),
        ("if it is text, pass --other, or rename it", "if it is text, rename it"),
        ("if it is text, pass --other", ""),
        ("pass --shared X, or rename it", "pass --shared X if that suits all, or rename it"),
        ("leave --shared out", "leave --shared out"),
        ("give `score` --other; pass --other to `paths`", "give `score` --other; pass --other to `paths`"),
        ("run `latscore score --other`", "run `latscore score --other`"),
        ("give the decoder's `segments` with --other; rename the files' ids", "rename the files' ids"),
        ("rename 'a; b --other, or c'", "rename 'a; b --other, or c'"),
    ],
)
def test_advice_keeps_what_can_be_followed(advice, fitted):
    assert OWN.remedy(advice) == fitted


def test_a_warning_keeps_its_fact_and_is_fitted_on_any_thread():
    with warnings.catch_warnings(record=True) as given, advising(OWN):
        warnings.simplefilter("always", InputWarning)
        map_streams(warn, [iter(["--other is odd; pass --other; pass --own"])], jobs=2)
    assert [str(one.message) for one in given] == ["--other is odd; pass --own"]


def test_an_error_is_fitted_once_by_whoever_is_nearest_to_it():
    with pytest.raises(InputError) as raised, advising(Reach(())), advising(OWN), advising(OWN):
        raise InputError("file", None, "it is odd", "pass --shared")
    assert str(raised.value) == "file: it is odd; pass --shared if that suits all"
