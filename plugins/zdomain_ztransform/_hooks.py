"""What the plugin registers."""

import zdomain as zd
import zdomain_ztransform as zt


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [
        zd.Command("transform", zt.transform),
        zd.Command("signal advance", zt.advance),
        zd.Command("signal combine", zt.combine),
        zd.Command("signal convolve", zt.convolve),
        zd.Command("signal delay", zt.delay),
        zd.Command("signal equation", zt.difference_equation),
        zd.Command("signal final-value", zt.final_value),
        zd.Command("signal initial-value", zt.initial_value),
        zd.Command("signal inversion-integral", zt.inversion_integral),
        zd.Command("signal long-division", zt.long_division),
        zd.Command("signal multiply-by-k", zt.multiply_by_k),
        zd.Command("signal multiply-by-power", zt.multiply_by_power),
        zd.Command("signal recursion", zt.recursion),
        zd.Command("signal solve", zt.solve_difference),
        zd.Command("signal table", zt.transform_table),
    ]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [zd.Service("inverse", zt.inverse)]
