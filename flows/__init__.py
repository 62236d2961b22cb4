"""The jobs that join sources, transforms, the warehouse and reports."""
