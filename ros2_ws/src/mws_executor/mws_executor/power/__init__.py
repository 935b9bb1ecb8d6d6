"""A robot's battery: measuring it, learning its drain, charging it, and never starting what it cannot finish."""
