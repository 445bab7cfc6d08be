using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Studies;

namespace QueueCluster.Client.Commands;

/// <summary>Writes a starter study, and beside it the schema that its first line names.</summary>
internal static class NewCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("STUDY")
        {
            Description = "The file to write.",
            DefaultValueFactory = _ => "study.yaml",
        };
        var command = new Command(
            "new",
            "Write a commented starter study, and a JSON Schema for completion in editors."
        )
        {
            file,
        };
        command.SetAction((parsed, _) => RunAsync(parsed.GetRequiredValue(file)));
        return command;
    }

    private static async Task RunAsync(string path)
    {
        OutputFile.Check("the study", path);
        if (File.Exists(path))
        {
            throw new CommandException(ExitCode.Refused, $"{path} exists; give another name");
        }

        using var starter = new StreamReader(typeof(NewCommand).Assembly.GetManifestResourceStream("starter")!);
        await OutputFile.WriteAsync(
            Path.Combine(Path.GetDirectoryName(path)!, "queuecluster.schema.json"),
            StudySchema.Text()
        );
        await OutputFile.WriteAsync(path, (await starter.ReadToEndAsync()).TrimEnd());
        Console.WriteLine(Wording.Printable($"Wrote {path}. Solve it with: queuecluster run {path}"));
    }
}
