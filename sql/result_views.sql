-- Each table in model/results.py gets its view from that description. These are the records of runs.

CREATE OR REPLACE VIEW runs AS
SELECT as_at, methodology, run_id, run_at, command, settings, program_version, load_ids
FROM store.run_dates JOIN store.runs USING (run_id, methodology);

CREATE OR REPLACE VIEW determinations AS
SELECT as_at, methodology, name, w.* EXCLUDE (as_at, methodology, name), frozen_at, reason AS override_reason, frozen_by
FROM store.determination_wacc w JOIN store.determinations USING (name, as_at, methodology);

-- An approval is of a checksum, so it does not pass to other files that come to bear the same name.
CREATE OR REPLACE VIEW approvals AS
SELECT as_at, methodology, name, approved_by, approved_at, note, checksum, recorded_by
FROM store.approvals JOIN store.determinations USING (name, checksum) ORDER BY position;

CREATE OR REPLACE VIEW outlook AS
SELECT * EXCLUDE (position) FROM store.outlook
QUALIFY position = max(position) OVER (PARTITION BY as_at, methodology, known_to);
