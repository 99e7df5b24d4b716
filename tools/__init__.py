"""Scripts that build the data which the package ships."""
