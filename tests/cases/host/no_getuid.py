"""Windows has no os.getuid. Only that is simulated here."""

import os

import swapcheck

del os.getuid
print(swapcheck.check("k-borda", properties=["homogeneity"], cases=300).results[0].verdict)
