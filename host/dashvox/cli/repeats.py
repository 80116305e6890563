"""An option that takes one value refuses a second, which would silently take the first one's place."""

from copy import copy
from typing import Any

from typer.core import TyperCommand

from dashvox.errors import DashvoxError


class StrictCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        collecting = copy(self)
        collecting.params = list(map(copy, self.params))
        single = [own for own in collecting.params if own.param_type_name == "option" and not own.multiple]
        for option in single:
            option.multiple = True
        given = collecting.make_parser(ctx).parse_args(list(args))[0]
        for option in single:
            values = own if isinstance(own := given.get(option.name or ""), list) else []
            texts = (" ".join(value) if option.nargs > 1 else str(value) for value in values)
            if len(distinct := list(dict.fromkeys(texts))) > 1:
                name = max(option.opts, key=len)
                raise DashvoxError(
                    f"{name}: is given as {' and as '.join(distinct)}, and takes one value; give it once"
                )
        return super().parse_args(ctx, args)
