ALTER TABLE thaw.edges
    ADD FOREIGN KEY (user_key) REFERENCES thaw.users ON DELETE CASCADE,
    ADD FOREIGN KEY (neighbor_key) REFERENCES thaw.users ON DELETE CASCADE;
ALTER TABLE thaw.changes DROP refit;
ALTER TABLE thaw.head DROP packed;
DROP TABLE thaw.staged_users, thaw.staged_items, thaw.followers, thaw.refit;
ALTER TABLE thaw.changes DROP schema_version;
ALTER TABLE thaw.ratings
    ADD FOREIGN KEY (user_key) REFERENCES thaw.users ON DELETE CASCADE,
    ADD FOREIGN KEY (item_key) REFERENCES thaw.items ON DELETE CASCADE;
ALTER TABLE thaw.head DROP hits_tried, DROP hits_online, DROP hits_trending, DROP replay_due;
ALTER TABLE thaw.users DROP deleted;
ALTER TABLE thaw.ratings DROP received_at;
DROP TABLE thaw.shortfalls, thaw.imports;
DROP TABLE thaw.results, thaw.results_secret, thaw.results_writers;
DROP TABLE thaw.event_ids, thaw.marks;
ALTER TABLE thaw.users DROP attributes;
ALTER TABLE thaw.items DROP description, DROP attributes, DROP embedding;
ALTER TABLE thaw.head DROP event_weights;
ALTER TABLE thaw.filters DROP inputs;
