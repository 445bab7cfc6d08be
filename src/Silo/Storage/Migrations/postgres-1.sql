create table studies (
  id text collate "C" primary key,
  name text not null,
  source text not null,
  points integer not null,
  submitted bigint not null,
  is_open boolean not null,
  checksum bigint not null);

create table results (key bytea primary key, rows text not null, checksum bigint not null);

create table points (
  study text collate "C" not null,
  point integer not null,
  swept text not null,
  key bytea not null,
  checksum bigint not null,
  primary key (study, point));

create table checkpoints (
  study text collate "C" not null,
  point integer not null,
  name text not null,
  version bigint not null,
  data bytea not null,
  checksum bigint not null,
  primary key (study, point, name));

create view result_rows as
select
  p.study, p.point, p.swept::jsonb as swept, e.number - 1 as position,
  e.cells ->> 0 as measure, (e.cells ->> 1)::float8 as time, (e.cells ->> 2)::float8 as customer,
  (e.cells ->> 3)::float8 as at, (e.cells ->> 4)::float8 as value, (e.cells ->> 5)::float8 as error,
  e.cells ->> 6 as method, e.cells ->> 7 as note
from points p
join results r on r.key = p.key
cross join lateral json_array_elements(r.rows::json) with ordinality as e (cells, number);

-- Membership. Every change to a silo's row raises its cluster's version, and only from the version that the writer read.
create table cluster_versions (cluster text primary key, version integer not null);

create table silos (
  cluster text not null,
  address text not null,
  port integer not null,
  generation integer not null,
  name text not null,
  host text not null,
  status integer not null,
  gateway_port integer not null,
  suspicions text,
  started timestamptz not null,
  alive timestamptz not null,
  primary key (cluster, address, port, generation));

-- The columns under the names that Orleans' AdoNet provider reads.
create view membership as
select
  v.cluster, v.version, s.address, s.port, s.generation, s.name as siloname, s.host as hostname, s.status,
  s.gateway_port as proxyport, s.suspicions as suspecttimes, s.started as starttime, s.alive as iamalivetime
from cluster_versions v left join silos s on s.cluster = v.cluster;

-- The provider looks its statements up here, by these keys. A statement that decides answers with one boolean.
create table orleansquery (querykey text primary key, querytext text not null);

insert into orleansquery values
('MembershipReadAllKey', 'select * from membership where cluster = @DeploymentId'),
('MembershipReadRowKey', '
  select m.address, m.port, m.generation, m.siloname, m.hostname, m.status, m.proxyport, m.suspecttimes,
    m.starttime, m.iamalivetime, v.version
  from cluster_versions v
  left join membership m on (m.cluster, m.address, m.port, m.generation) = (v.cluster, @Address, @Port, @Generation)
  where v.cluster = @DeploymentId'),
('GatewaysQueryKey', '
  select address, proxyport, generation from membership
  where cluster = @DeploymentId and status = @Status and proxyport > 0'),
('InsertMembershipVersionKey', '
  with added as (insert into cluster_versions values (@DeploymentId, 0) on conflict do nothing returning 1)
  select exists (select from added)'),
('InsertMembershipKey', '
  with raised as (
    update cluster_versions set version = version + 1
    where cluster = @DeploymentId and version = @Version and not exists (
      select from silos where (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation))
    returning cluster),
  added as (
    insert into silos
    select cluster, @Address, @Port, @Generation, @SiloName, @HostName, @Status, @ProxyPort, null, @StartTime, @IAmAliveTime
    from raised returning 1)
  select exists (select from added)'),
('UpdateMembershipKey', '
  with raised as (
    update cluster_versions set version = version + 1
    where cluster = @DeploymentId and version = @Version and exists (
      select from silos where (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation))
    returning cluster),
  changed as (
    update silos s set status = @Status, suspicions = @SuspectTimes, alive = greatest(s.alive, @IAmAliveTime)
    from raised where (s.cluster, s.address, s.port, s.generation) = (raised.cluster, @Address, @Port, @Generation)
    returning 1)
  select exists (select from changed)'),
('UpdateIAmAlivetimeKey', '
  update silos set alive = greatest(alive, @IAmAliveTime)
  where (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation)'),
('CleanupDefunctSiloEntriesKey', '
  delete from silos where cluster = @DeploymentId and status <> 3 and alive < @IAmAliveTime'),
('DeleteMembershipTableEntriesKey', '
  with gone as (delete from silos where cluster = @DeploymentId)
  delete from cluster_versions where cluster = @DeploymentId');
