// Package cli is Thaw's command line: flags, wiring and signals, with a file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

// version is the release that Main was told of, if any.
var version string

// commandLine lists the commands. Each has a method Run, which may ask for a context.Context that ends on
// a signal, for *streams, and for a *slog.Logger.
type commandLine struct {
	Version kong.VersionFlag `help:"Print the version." env:"-"`
	logFlags

	Demo      demoCommand      `cmd:"" help:"Load a sample, or your own ratings, into a database of its own and serve it."`
	Serve     serveCommand     `cmd:"" default:"withargs" help:"Serve the API. This is the default command."`
	Import    importCommand    `cmd:"" help:"Add ratings, events, a catalogue or users from your own files."`
	Export    exportCommand    `cmd:"" help:"Write the ratings, the catalogue and the users as CSV."`
	Recommend recommendCommand `cmd:"" help:"Write users' lists to a file, as for a mailing."`
	Rebuild   rebuildCommand   `cmd:"" help:"Rebuild the edges and coefficients from the stored ratings."`
	Space     spaceCommand     `cmd:"" help:"Create, list and drop spaces: independent recommenders in one database."`
	Evaluate  evaluateCommand  `cmd:"" help:"Measure accuracy for new users on your own data, with no database."`
	Backup    backupCommand    `cmd:"" help:"Write the whole database to a file."`
	Restore   restoreCommand   `cmd:"" help:"Load a backup into a new database."`
	Reproduce reproduceCommand `cmd:"" help:"Repeat the experiments of the paper that Thaw is built on."`
}

// streams are a command's standard files. Results go to stdout, progress and logs to stderr.
type streams struct {
	stdin          io.Reader
	stdout, stderr io.Writer
}

// The exit statuses.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs the command that the process's arguments name, and exits. The release may be empty.
func Main(release string) {
	version = release
	unsetEmptyVariables()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.
	os.Exit(run(ctx, os.Args[1:], &streams{os.Stdin, os.Stdout, os.Stderr}))
}

// unsetEmptyVariables makes an empty setting mean the default, as templates of deployments assume. An
// empty THAW_DATABASE_URL would otherwise hide DATABASE_URL.
func unsetEmptyVariables() {
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); value == "" && strings.HasPrefix(name, "THAW_") {
			os.Unsetenv(name)
		}
	}
}

// run is the whole program. It returns the exit status.
func run(ctx context.Context, args []string, std *streams) int {
	var line commandLine
	answered := false // by --help or --version
	parser := kong.Must(&line,
		kong.Name("thaw"),
		kong.Description("Recommendations for new users, from their first few ratings."),
		kong.DefaultEnvars("THAW"),
		kong.Vars{"version": "thaw " + buildVersion()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 110}),
		kong.Writers(std.stdout, std.stderr),
		kong.Exit(func(int) { answered = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	command, err := parser.Parse(args)
	if answered {
		return 0
	}
	if err != nil {
		fmt.Fprintf(std.stderr, "thaw: %s; see thaw --help\n", withoutPasswords(err))
		return exitUsage
	}
	switch err := command.Run(std, line.logger(std.stderr)); {
	case err == nil:
		return 0
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(std.stderr, "thaw: interrupted")
		return exitInterrupted
	default:
		fmt.Fprintln(std.stderr, "thaw:", withoutPasswords(err))
		return exitFailure
	}
}

var passwordInURL = regexp.MustCompile(`(://[^:/@\s]*:)\S*(@)|(password=)[^&\s]+`)

// withoutPasswords covers for a URL typed where something else was expected, and quoted back.
func withoutPasswords(err error) string {
	return passwordInURL.ReplaceAllString(err.Error(), "${1}${3}xxxxx${2}")
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
