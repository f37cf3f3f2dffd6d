"""What the pulse’s contour gives: cardiac output, its variation, SVA and stiffness."""
