"""The bundled app's entry. It also stands in for Python when the solver starts one of its own modules."""

import runpy
import sys

if sys.argv[1:3] == ["-P", "-m"] and sys.argv[3:] and sys.argv[3].startswith("solver."):
    del sys.argv[:3]
    runpy.run_module(sys.argv[0], run_name="__main__")
else:
    from main import main

    sys.exit(main())
