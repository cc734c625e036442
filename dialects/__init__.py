"""One package for each platform, and the `kit` that they are made with."""

import sys

from dialects.moved import MovedModules

# First, or a module of `dialects.sheets` would be found as a file and run a second time.
sys.meta_path.insert(0, MovedModules())
