"""A workspace's folder, and each job done in it. Only this joins the folders below it.

It imports model, sources, sql, transforms, reports and data. Inside it, imports run one way: the jobs stand on
`publishing`, which stands on `results`, which stands on `store`.
"""
