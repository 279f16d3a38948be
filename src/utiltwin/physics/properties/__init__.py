"""Properties of air, water, steam and refrigerants. Pressures are absolute, in Pa, and temperatures in K."""
