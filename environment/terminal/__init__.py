"""A terminal's yard and appointment book. Its gate and cranes are queues of the `day`."""
