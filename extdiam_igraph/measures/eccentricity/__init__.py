"""The diameter, the radius and the eccentricities: three goals for one set of bounds."""
