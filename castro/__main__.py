"""python -m castro"""

import sys

from .cli import main

sys.exit(main())
