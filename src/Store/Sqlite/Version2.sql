-- Schema version 2: PDDL domains, readings of knowledge, finite traces, and more settings of the solver.

ALTER TABLE results ADD COLUMN domain_path        TEXT;
ALTER TABLE results ADD COLUMN domain_text_id     INTEGER REFERENCES texts;
ALTER TABLE results ADD COLUMN knowledge          TEXT NOT NULL DEFAULT 'PerfectRecall';
ALTER TABLE results ADD COLUMN knowledge_replaced INTEGER NOT NULL DEFAULT 0;
ALTER TABLE results ADD COLUMN finite_traces      INTEGER NOT NULL DEFAULT 0;
ALTER TABLE results ADD COLUMN methods            TEXT;
ALTER TABLE results ADD COLUMN max_states         INTEGER;
ALTER TABLE results ADD COLUMN minimal            INTEGER NOT NULL DEFAULT 0;
ALTER TABLE results ADD COLUMN certify            INTEGER NOT NULL DEFAULT 0;
ALTER TABLE results ADD COLUMN protocol_minimal   INTEGER NOT NULL DEFAULT 0;
ALTER TABLE results ADD COLUMN counter_verified   INTEGER NOT NULL DEFAULT 0;
CREATE INDEX results_by_domain ON results (domain_text_id) WHERE domain_text_id IS NOT NULL;

ALTER TABLE simulations ADD COLUMN domain_path        TEXT;
ALTER TABLE simulations ADD COLUMN domain_text_id     INTEGER REFERENCES texts;
ALTER TABLE simulations ADD COLUMN knowledge          TEXT NOT NULL DEFAULT 'PerfectRecall';
ALTER TABLE simulations ADD COLUMN knowledge_replaced INTEGER NOT NULL DEFAULT 0;
ALTER TABLE simulations ADD COLUMN finite_traces      INTEGER NOT NULL DEFAULT 0;
CREATE INDEX simulations_by_domain ON simulations (domain_text_id) WHERE domain_text_id IS NOT NULL;

UPDATE results SET knowledge = 'Observation' WHERE format = 'Ispl';
UPDATE simulations SET knowledge = 'Observation' WHERE format = 'Ispl';

ALTER TABLE slurm_jobs ADD COLUMN cluster TEXT;
ALTER TABLE slurm_jobs ADD COLUMN number  TEXT;
ALTER TABLE slurm_tasks ADD COLUMN submitted INTEGER NOT NULL DEFAULT 1;
