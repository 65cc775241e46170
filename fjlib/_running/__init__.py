"""How a run is carried out: in `chunks`, with `progress` shown, within the `limits` of the
`machine`. Nothing here knows what is being drawn.
"""
