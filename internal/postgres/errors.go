package postgres

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"thaw/internal/domain"
	"thaw/internal/ledger"

	"github.com/jackc/pgx/v5/pgconn"
)

// SQLSTATE codes.
const (
	connectionFailure   = "08006" // from a Citus coordinator, to a worker
	readOnlyTransaction = "25006"
	lockNotAvailable    = "55P03"
	undefinedObject     = "42704"
)

// These hold SQLSTATE codes, or their first two characters, which name a class. A code in none of them,
// such as a missing right or table, is a lasting fault of the set-up.
var (
	// passing may not happen again: connections, transactions, resources, locks, shutdowns, the disk, and
	// prepared statements that a pooler has mixed up.
	passing = []string{"08", "25", "26", "28", "3D", "40", "42P05", "53", "55006", "57", "58", "72"}
	// badValues are about what a request holds.
	badValues = []string{"22", "54"}
	// brokenRules come from constraints and triggers, such as an application's foreign key to a user.
	brokenRules = []string{"23", "27", "P0"}
)

func hasState(err error, code string) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && refusal.Code == code
}

// classify turns an error that the same request would meet again into a lasting domain.Error. Postgres's
// message names tables and constraints. Its detail, which quotes rows, is left out.
func classify(err error) error {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	among := func(codes []string) bool {
		return slices.ContainsFunc(codes, func(code string) bool { return strings.HasPrefix(refusal.Code, code) })
	}
	switch {
	case refusal.Code == readOnlyTransaction:
		return fmt.Errorf("%w (%w)", ledger.ErrReadOnly, err)
	case refusal.Code == lockNotAvailable:
		return fmt.Errorf("%w (%w)", ledger.ErrBusy, err)
	case among(passing), refusal.SeverityUnlocalized == "FATAL", refusal.SeverityUnlocalized == "PANIC",
		refusal.Routine == "RevalidateCachedQuery": // a plan from before a migration, which pgx now forgets
		return err
	case among(badValues):
		return &domain.Error{Code: domain.Invalid, Message: "the database cannot store a value in this request: " + refusal.Message}
	case among(brokenRules):
		return &domain.Error{Code: domain.Refused, Message: "a rule in the database forbids this change: " + refusal.Message}
	}
	return domain.Failure(err)
}
