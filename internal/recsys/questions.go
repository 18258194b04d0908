package recsys

func (s *scene) questions(o ListOptions) []ItemInfo {
	scores, _ := s.scoreCatalogue(o)
	return s.infos(s.pick(scores, o.Limit))
}
