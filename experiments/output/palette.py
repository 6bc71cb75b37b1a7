"""The colours, from Okabe and Ito's set, which is safe for colour blindness."""

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, GREY, BLACK = "#56B4E9", "#CC79A7", "#8C8C8C", "#222222"

LOAD_COLOURS = {"loaded": BLUE, "empty": ORANGE, "chassis": PINK, "bobtail": GREY}
CHASSIS_COLOURS = {"in_use": BLUE, "available": SKY, "in_repair": VERMILION}

SERIES_COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PINK, SKY, GREY)
"""For any number of lines, in turn."""
