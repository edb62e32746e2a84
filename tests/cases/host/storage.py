"""A check must not move the user's Hypothesis database, though Hypothesis is imported after it."""

import swapcheck

swapcheck.check("k-borda", properties=["homogeneity"], cases=300)
import hypothesis.configuration as c  # noqa: E402

d = c.storage_directory("examples", intent_to_write=False)
print(getattr(d, "path", d))
