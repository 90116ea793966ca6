"""Our inner packages have common names, and a user's own file of such a name hides ours."""

from importlib.util import find_spec
from pathlib import Path

for _name in ("evaluators", "ingest", "kb", "rules"):
    _found = find_spec(_name)
    if _found and _found.origin:
        _path = Path(_found.origin).resolve()
        if _path != (Path(__file__).parents[1] / _name / "__init__.py").resolve():
            raise ImportError(
                f'barriergraph has a package of its own called "{_name}", which is hidden by '
                f"{_path.parent if _path.stem == '__init__' else _path}. Rename that, say to "
                f'"my_{_name}", or move it out of the folder of your script.'
            )
