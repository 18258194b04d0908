DROP TABLE thaw.changes, thaw.history, thaw.filters, thaw.edges, thaw.ratings, thaw.items, thaw.users, thaw.head;
