"""The compiled part of the solver. Python allocates every array; the kernel only reads and writes them."""
