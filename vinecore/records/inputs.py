"""What checking and filling ask of their arguments."""

from vinecore.network import Network


def checked(network: object, name: str = "network") -> Network:
    """The network, if it is one and holds a value."""
    if not isinstance(network, Network):
        advice = "see read_network"
        if hasattr(type(network), "network"):
            advice = "give its attribute network"
        raise ValueError(f"{name} must be a Network, not a {type(network).__name__}; {advice}")
    if network.observations.isna().all(axis=None):
        raise ValueError(f"the {name} holds no observation")
    return network
