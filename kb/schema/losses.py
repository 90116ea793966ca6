"""What a consequence or a damage state costs."""

from typing import Annotated

from kb.model import Column, Form, Node


def amount(header: str, help: str, *aliases: str) -> Column:
    return Column(header, Form.NUMBER, help, aliases, keep="high", limits=(0, 1e15))


class Costly(Node, frozen=True):
    loss: Annotated[
        float | None,
        amount("Loss", "What it costs; the severity class's figure if blank.", "accident cost"),
    ] = None
    loss_spread: Annotated[
        float | None,
        amount("Loss spread", "Half the range if uniform or beta, or else the standard deviation."),
    ] = None
    loss_shape: Annotated[
        str | None,
        Column(
            "Loss shape",
            Form.CHOICE,
            "If blank: beta where there is an alpha or a beta, and else normal.",
            choices=dict.fromkeys(("lognormal", "normal", "uniform", "beta", "fixed"), ()),
        ),
    ] = None
    loss_alpha: Annotated[
        float | None,
        Column(
            "Loss alpha",
            Form.NUMBER,
            "Of a beta shape; 2 if blank.",
            keep="high",
            limits=(0.1, 1e3),
        ),
    ] = None
    loss_beta: Annotated[
        float | None, Column("Loss beta", Form.NUMBER, "Likewise.", limits=(0.1, 1e3))
    ] = None
    loss_unit: Annotated[
        str | None,
        Column("Loss unit", Form.TEXT, "Your own damage index; the policy's currency if blank."),
    ] = None
