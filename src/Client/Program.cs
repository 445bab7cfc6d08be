using System.CommandLine;
using QueueCluster.Client.Commands;

var root = new RootCommand(
    """
    Computes loss, waits and queue lengths for queues with correlated arrivals or service, with an error beside
    every number. A study is a YAML file that describes a queue and lists the measures wanted.

    Exit codes: 0 all computed; 1 some values failed or missed their accuracy; 2 input refused;
    3 store or cluster not reachable; 130 interrupted, with nothing finished lost.
    """
)
{
    NewCommand.Create(),
    FitCommand.Create(),
    RunCommand.Create(),
    CheckCommand.Create(),
    VerifyCommand.Create(),
    ControlCommands.Submit(),
    QueryCommands.List(),
    QueryCommands.Status(),
    QueryCommands.Watch(),
    QueryCommands.Results(),
    ControlCommands.Cancel(),
    ControlCommands.Resume(),
    ControlCommands.Delete(),
    SiloCommand.AddTo(new("silo", SiloCommand.Description)),
    SilosCommand.Create(),
    CertificatesCommand.Create(),
};
return await CommandHost.RunAsync(root, args is [] ? ["--help"] : args);
