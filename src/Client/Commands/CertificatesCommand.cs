using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Silo.Hosting;

namespace QueueCluster.Client.Commands;

internal static class CertificatesCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A new folder." };
        var command = new Command("certificates", "Make a cluster's certificates for mutual TLS.") { folder };
        command.SetAction(parsed =>
        {
            try
            {
                Certificates.Create(parsed.GetRequiredValue(folder));
            }
            catch (Exception error) when (OutputFile.IsFileFault(error) || error is ArgumentException)
            {
                throw new CommandException(ExitCode.Refused, $"the certificates cannot be written: {error.Message}");
            }

            Console.Error.WriteLine(
                "Give silos authority.crt and silo.*, give clients authority.crt and client.*, and start each with --tls DIR."
            );
        });
        return command;
    }
}
