-- The schema "thaw_spaces" is made with the first named space. On Citus it stays on the coordinator.

-- A space's name is only ever a value. Partition 2 of a space lives in the schema "<prefix>_2".
CREATE TABLE thaw_spaces.spaces (
    name       text COLLATE "C" PRIMARY KEY CHECK (octet_length(name) BETWEEN 1 AND 100),
    prefix     text COLLATE "C" NOT NULL UNIQUE CHECK (prefix ~ '^thaw_space_[0-9a-f]{16}$'),
    partitions integer     NOT NULL CHECK (partitions >= 1),
    created_at timestamptz NOT NULL DEFAULT now()
);

-- The running servers, by which each finds a holder for the partitions that it lacks. Each renews its own row.
CREATE TABLE thaw_spaces.servers (
    token   text COLLATE "C" PRIMARY KEY, -- what another server must show it; new at each start
    url     text        NOT NULL,
    holds   text[]      NOT NULL,         -- the schemas that it has loaded
    seen_at timestamptz NOT NULL DEFAULT now()
);
