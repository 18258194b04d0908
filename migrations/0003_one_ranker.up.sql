-- One ranker takes the place of the ranking filters, and keeps its weights in a column of their own. Those filters'
-- rows stay, for a server of the earlier release that is still running, until a rebuild clears them.
ALTER TABLE thaw.filters ADD state real[] NOT NULL DEFAULT '{}';
ALTER TABLE thaw.filters ALTER state SET STORAGE EXTERNAL;

-- It learns from the stored ratings when a server next starts.
UPDATE thaw.head SET replay_due = model = 'bank' AND (packed OR EXISTS (SELECT FROM thaw.ratings));
