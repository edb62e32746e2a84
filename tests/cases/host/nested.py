from hypothesis import given, settings
from hypothesis import strategies as st

import swapcheck


@settings(max_examples=2, deadline=None, database=None)
@given(st.integers(0, 5))
def test(seed):
    print(
        [
            r.verdict
            for r in swapcheck.check(
                "k-borda", properties=["homogeneity"], cases=300, seed=seed
            ).results
        ]
    )


test()
