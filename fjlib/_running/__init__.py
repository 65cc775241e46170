"""How a run is done: in `chunks`, with `progress` shown, within the `machine`'s `limits`."""
