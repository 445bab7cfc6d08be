using System.CommandLine;
using QueueCluster.Silo.CommandLine;

namespace QueueCluster.Silo;

/// <summary>The same as <c>queuecluster silo</c>.</summary>
internal static class SiloProgram
{
    private static Task<int> Main(string[] arguments) =>
        CommandHost.RunAsync(SiloCommand.AddTo(new RootCommand(SiloCommand.Description)), arguments);
}
