using QueueCluster.Silo.CommandLine;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Silo.Hosting;

/// <summary>
/// What a silo says of itself in its name in the membership table, where a client or a new silo can read it before any
/// message passes: its version, and whether it wants certificates.
/// </summary>
internal static class Release
{
    public static string Version { get; } =
        $"{typeof(Release).Assembly.GetName().Version!.ToString(3)}+{StudySource.SolverVersion}";

    public static string SiloName(bool usesTls) => $"{Version}/{(usesTls ? "tls" : "plain")}";

    /// <summary>Refuses to deal with silos of another version, which might give other rows, or that could not hear us.</summary>
    public static void Match(IEnumerable<Member> silos, bool usesTls)
    {
        if (silos.FirstOrDefault(silo => silo.Name != SiloName(usesTls)) is not { } other)
        {
            return;
        }

        var theirs = other.Name.Split('/')[0];
        throw new CommandException(
            ExitCode.Unreachable,
            theirs != Version
                    ? $"the silo at {other.Address.Endpoint.Address} is version {theirs}, and this is {Version}; the versions must match"
                : usesTls ? $"the silo at {other.Address.Endpoint.Address} does not use TLS; leave out --tls"
                : $"the silo at {other.Address.Endpoint.Address} refuses anyone without a certificate; give --tls DIR"
        );
    }
}
