"""The arrays of radiosity: patches, the nodes that gather light, and the rays that they gather it by."""
