"""Each row of the manual's page is tied to a code. test_remedies.py checks what a row quotes."""

import pytest

from refusals import source, troubleshooting
from refusals.cases import PROVOKED_ELSEWHERE


@pytest.mark.parametrize("row", troubleshooting.rows(), ids=troubleshooting.code_of)
def test_each_row_has_the_code_of_a_message(row):
    code = troubleshooting.code_of(row)
    assert code in source.codes()
    assert troubleshooting.quoted_parts(row) or "Limit" in row
    if code in PROVOKED_ELSEWHERE:
        text = (source.ALGORITHMS / source.codes()[code][0].file).read_text("utf-8")
        assert all(part in text for part in troubleshooting.quoted_parts(row))
