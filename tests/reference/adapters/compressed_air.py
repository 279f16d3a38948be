"""Maps the compressed-air cases onto the product's functions."""

from reference.harness import Adapters

from utiltwin.physics import friction

adapter = Adapters()


@adapter("friction_factor")
def friction_factor(given):
    return {
        "laminar": friction.smooth_pipe(given.reynolds_laminar),
        "blasius": friction.smooth_pipe(given.reynolds_blasius),
        "smooth_explicit": friction.smooth_pipe(given.reynolds_smooth),
        "smooth_implicit": friction.smooth_implicit(given.reynolds_smooth),
    }
