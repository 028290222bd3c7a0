"""Opening costs against the costs of service, with or without capacities."""
