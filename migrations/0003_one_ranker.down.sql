DELETE FROM thaw.filters WHERE name IN ('ranker', 'arrivals');
ALTER TABLE thaw.filters DROP state;
