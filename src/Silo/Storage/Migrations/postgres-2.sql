-- Deleting a study asks of each of its keys whether another study has it.
create index points_by_key on points (key);

-- What a silo says of itself each time it reports that it is alive.
alter table silos add threads integer not null default 0, add tasks integer not null default 0;

-- These served Orleans' AdoNet provider, which cannot name a schema.
drop table orleansquery;
drop view membership;
