-- Deleting a study asks of each of its keys whether another study has it.
create index points_by_key on points (key);

-- What a silo says of itself each time it reports that it is alive.
alter table silos add threads integer not null default 0, add tasks integer not null default 0;

-- These served Orleans' AdoNet provider, which cannot name a schema.
drop table orleansquery;
drop view membership;

-- The view gains the class. Replacing it keeps its grants, and the views that users have built on it.
create or replace view result_rows as
select
  p.study, p.point, p.swept::jsonb as swept, e.number - 1 as position,
  e.cells ->> 0 as measure, (e.cells ->> 1)::float8 as time, (e.cells ->> 2)::float8 as customer,
  (e.cells ->> 3)::float8 as at, (e.cells ->> 4)::float8 as value, (e.cells ->> 5)::float8 as error,
  e.cells ->> 6 as method, e.cells ->> 7 as note, coalesce(e.cells ->> 11, '') as class
from points p
join results r on r.key = p.key
cross join lateral json_array_elements(r.rows::json) with ordinality as e (cells, number);
