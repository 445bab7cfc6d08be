create table studies (
  id text primary key,
  name text not null,
  source text not null,
  points integer not null,
  submitted integer not null,
  is_open boolean not null,
  checksum integer not null);

create table results (key blob not null unique, rows text not null, checksum integer not null);

create table points (
  study text not null,
  point integer not null,
  swept text not null,
  key blob not null,
  checksum integer not null,
  primary key (study, point)) without rowid;

create table checkpoints (
  study text not null,
  point integer not null,
  name text not null,
  version integer not null,
  data blob not null,
  checksum integer not null,
  primary key (study, point, name));

create view result_rows as
select
  p.study, p.point, p.swept, e.key as position,
  e.value ->> 0 as measure, e.value ->> 1 as time, e.value ->> 2 as customer, e.value ->> 3 as at,
  case e.value ->> 4 when 'inf' then 9e999 else e.value ->> 4 end as value,
  case e.value ->> 5 when 'inf' then 9e999 else e.value ->> 5 end as error,
  e.value ->> 6 as method, e.value ->> 7 as note
from points p join results r on r.key = p.key, json_each(r.rows) e;
