-- The view gains the class. The tables are those of format 1.
drop view if exists result_rows;

create view result_rows as
select
  p.study, p.point, p.swept, e.key as position,
  e.value ->> 0 as measure, e.value ->> 1 as time, e.value ->> 2 as customer, e.value ->> 3 as at,
  case e.value ->> 4 when 'inf' then 9e999 else e.value ->> 4 end as value,
  case e.value ->> 5 when 'inf' then 9e999 else e.value ->> 5 end as error,
  e.value ->> 6 as method, e.value ->> 7 as note, coalesce(e.value ->> 11, '') as class
from points p join results r on r.key = p.key, json_each(r.rows) e;
