ALTER TABLE store.company_facts ADD COLUMN currency VARCHAR;  -- blank in the SEC's earlier rows, which are in US dollars
