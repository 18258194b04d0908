package cli

import (
	"errors"

	"thaw/internal/domain"
)

// setupFlags are embedded in the commands that can start a new recommender.
type setupFlags struct {
	Model        string `help:"The model of a new database or space: bank (the default) or paper." enum:",bank,paper" default:"" placeholder:"MODEL"`
	Scale        string `help:"Its rating scale (default 1:5)." placeholder:"MIN:MAX"`
	Implicit     bool   `help:"Make it take events, such as clicks or plays, in place of ratings."`
	EventWeights string `help:"What events add to a total from now on, as in view=1,purchase=10. It is stored." placeholder:"TYPE=WEIGHT,..."`
}

func (f setupFlags) setup() (s domain.Setup, err error) {
	s.Model = domain.Model(f.Model)
	switch {
	case f.Implicit && f.Scale != "":
		return s, errors.New("events have no scale: pass --implicit or --scale, not both")
	case f.Implicit:
		s.Scale = &domain.ImplicitScale
	case f.Scale != "":
		s.Scale = new(domain.Scale)
		if *s.Scale, err = domain.ParseScale(f.Scale); err != nil {
			return s, err
		}
	}
	s.Weights, err = domain.ParseEventWeights(f.EventWeights)
	return s, err
}
