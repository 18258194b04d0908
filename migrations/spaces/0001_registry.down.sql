DROP TABLE thaw_spaces.servers, thaw_spaces.spaces;
