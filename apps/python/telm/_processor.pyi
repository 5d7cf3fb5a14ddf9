def instruction_sets() -> list[str]:
    """The engines that this machine can run, from the fastest down."""
