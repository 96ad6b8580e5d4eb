def rarest(a, b, context, trials: int = 8):
    """EAX that tries first the AB-cycles that gain most and spread the rarest edges."""

    def promise(cycle):
        spread = context.edge_frequency(*cycle.added.T).sum()
        return cycle.gain / (spread + 0.1)

    cycles = [cycle for cycle in context.ab_cycles(a, b) if cycle.gain > 0]
    context.log("useful cycles", len(cycles))
    cycles.sort(key=promise, reverse=True)
    return [context.assemble(a, [cycle]) for cycle in cycles[:trials]]
