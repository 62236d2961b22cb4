"""The one table of renamed names: each as it was released, and the name that now stands for it.

An entry also serves any earlier path to the same name, if `moved.py` leads that path to either of the entry's modules.
Where the arguments or the behaviour changed too, the entry points to an adapter in `compat`.
"""

RENAMED: dict[str, str] = {
    "workspace.determinations.frozen.checksum": "workspace.store.frozen.determination_checksum",
    "workspace.determinations.frozen.stated_position": "workspace.store.frozen.stated_manifest_position",
    "workspace.inputs.archive.CHECK": "workspace.store.archive.RUN_CHECK",
    "workspace.inputs.archive.archived": "workspace.store.archive.read_archived_file",
    "workspace.inputs.archive.aside": "workspace.store.archive.path_to_set_aside",
    "workspace.inputs.archive.in_batches": "workspace.store.archive.loads_in_batches",
    "workspace.inputs.archive.keep": "workspace.store.archive.keep_file",
    "workspace.inputs.archive.parse_line": "workspace.store.archive.parse_manifest_line",
    "workspace.inputs.archive.refuse_newer": "workspace.store.archive.refuse_newer_manifest",
    "workspace.inputs.archive.stamp": "workspace.store.archive.time_and_version",
    "workspace.inputs.loaded_rows.read_again": "workspace.store.loaded_rows.read_file_again",
    "workspace.publishing.locked": "workspace.store.lock.write_lock",
    "workspace.recovery.checking.REBUILD": "workspace.recovery.checking.RUN_REBUILD",
    "workspace.recovery.copies.Record": "workspace.store.copies.WorkspaceRecord",
    "workspace.recovery.copies.ever_frozen": "workspace.store.copies.determinations_ever_frozen",
    "workspace.recovery.copies.read_copies": "workspace.store.copies.read_record_copies",
    "workspace.recovery.damage.PUBLISH": "workspace.store.faults.RUN_PUBLISH",
    "workspace.recovery.damage.changed_line_ends": "workspace.store.damage.files_with_changed_line_ends",
    "workspace.recovery.damage.deleted_determinations": "workspace.store.damage.missing_determination_faults",
    "workspace.recovery.damage.in_force": "workspace.store.damage.loads_in_force",
    "workspace.recovery.history.ACCEPT": "workspace.store.faults.ACCEPT_LOSS",
    "workspace.recovery.history.agreed_history": "workspace.store.history.most_complete_history",
    "workspace.recovery.history.described": "workspace.store.history.describe_events",
    "workspace.recovery.history.loss": "workspace.store.faults.loss_fault",
    "workspace.recovery.history.named_files": "workspace.store.history.files_named_in",
    "workspace.recovery.history.refusal": "workspace.store.faults.loss_refusal",
    "workspace.recovery.history.unsupported_determinations": "workspace.store.history.determinations_ahead_of_manifest",
    "workspace.recovery.line_ends.CHANGED": "workspace.store.line_ends.LINE_ENDS_CHANGED",
    "workspace.recovery.line_ends.as_written": "workspace.store.line_ends.with_original_line_ends",
    "workspace.recovery.line_ends.state_of": "workspace.store.line_ends.file_problem",
}
