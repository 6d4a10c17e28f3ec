package bulletin

// The maps.
var (
	classMapTitle    = phrase{"Drought classes on {1}", "Classes de sécheresse au {1}", "Classes de seca em {1}"}
	changeMapTitle   = phrase{"Change since {1}", "Évolution depuis le {1}", "Evolução desde {1}"}
	noChangeMapTitle = phrase{"Change: nothing earlier to compare with", "Évolution : aucune date antérieure à comparer", "Evolução: sem data anterior para comparar"}
	demandMapTitle   = phrase{"ET as a share of the air's demand", "ET rapportée à la demande évaporative", "ET em fração da procura evaporativa"}
	etMapTitle       = phrase{"Mean ET a day", "ET moyenne par jour", "ET média por dia"}
	classNames       = [levels]phrase{
		none: {"Not dry", "Non sec", "Não seco"},
		d0:   {"D0 Abnormally dry", "D0 Anormalement sec", "D0 Anormalmente seco"},
		d1:   {"D1 Moderate", "D1 Modérée", "D1 Moderada"},
		d2:   {"D2 Severe", "D2 Sévère", "D2 Severa"},
		d3:   {"D3 Extreme", "D3 Extrême", "D3 Extrema"},
		d4:   {"D4 Exceptional", "D4 Exceptionnelle", "D4 Excecional"},
	}
	changeNames = [...]phrase{
		{"2+ classes worse", "Pire de 2 classes ou +", "Pior em 2+ classes"},
		{"1 class worse", "Pire d'une classe", "Pior em 1 classe"},
		{"No change", "Sans changement", "Sem alteração"},
		{"1 class better", "Mieux d'une classe", "Melhor em 1 classe"},
		{"2+ classes better", "Mieux de 2 classes ou +", "Melhor em 2+ classes"},
	}
	outOfSeasonLabel   = phrase{"Out of season", "Hors saison", "Fora de época"}
	unknownLabel       = phrase{"Unknown", "Inconnu", "Desconhecido"}
	uncomparedLabel    = phrase{"No comparison", "Sans comparaison", "Sem comparação"}
	upTo               = phrase{"Up to {1}", "Jusqu'à {1}", "Até {1}"}
	between            = phrase{"{1} to {2}", "{1} à {2}", "{1} a {2}"}
	over               = phrase{"Over {1}", "Plus de {1}", "Mais de {1}"}
	sharesOfArea       = phrase{"Shares are of the area assessed.", "Parts de la surface évaluée.", "Frações da área avaliada."}
	numbersOnMap       = phrase{"Numbers are those of the table.", "Numéros : voir le tableau.", "Números: ver a tabela."}
	changeFromBulletin = phrase{"Change since the bulletin of {1}", "Évolution depuis le bulletin du {1}", "Evolução desde o boletim de {1}"}
	changeFromArchive  = phrase{
		"For want of a recent bulletin with classes, change is from the archive.",
		"Faute de bulletin récent avec classes, l'évolution part de l'archive.",
		"Na falta de boletim recente com classes, a evolução parte do arquivo."}
)

// The table.
var (
	regionsTitle     = phrase{"The regions, worst first", "Les régions, des plus touchées aux moins touchées", "As regiões, das mais às menos afetadas"}
	regionsOnlyTitle = phrase{"The regions", "Les régions", "As regiões"}
	wholeArea        = phrase{"The whole area", "Toute la zone", "Toda a área"}
	rankedByShare    = phrase{
		"Ranked by the share of their area in drought, with worse classes counting more.",
		"Classées selon la part de leur surface en sécheresse, les classes plus graves comptant davantage.",
		"Ordenadas pela fração da sua área em seca, contando mais as classes mais graves."}
	rankedByAmount = phrase{
		"Ranked by {1} in drought, with worse classes counting more. Classes, rain and ET are weighted likewise, not by area.",
		"Classées selon les {1} en sécheresse, les classes plus graves comptant davantage. Classes, pluie et ET sont pondérées de même, et non par la surface.",
		"Ordenadas por {1} em seca, contando mais as classes mais graves. Classes, chuva e ET são ponderadas assim, e não pela área."}
	rankedByDemand = phrase{
		"Those whose ET met least of the demand in this period come first. This is not a ranking of drought.",
		"Celles dont l'ET a le moins couvert la demande sur cette période viennent en premier. Ce n'est pas un classement de la sécheresse.",
		"Primeiro vêm aquelas cuja ET menos satisfez a procura neste período. Não é uma ordenação da seca."}
	regionColumn      = phrase{"Region", "Région", "Região"}
	classColumn       = phrase{"Class", "Classe", "Classe"}
	trendColumn       = phrase{"Trend", "Évolution", "Evolução"}
	sinceColumn       = phrase{"Since", "Depuis", "Desde"}
	demandColumn      = phrase{"ET / demand", "ET / demande", "ET / procura"}
	normalColumn      = phrase{"/normal", "/norm.", "/normal"}
	noClass           = phrase{"None", "Sans", "Sem"}
	partlyDry         = phrase{"In part", "En partie", "Em parte"}
	scrollHint        = phrase{"Slide the table sideways for more.", "Faites glisser le tableau pour voir la suite.", "Deslize a tabela para ver o resto."}
	shareGroup        = phrase{"Share of the area in each class, %", "Part de la surface par classe, %", "Fração da área por classe, %"}
	inThousands       = phrase{"{1}, in thousands", "{1}, en milliers", "{1}, em milhares"}
	inMillions        = phrase{"{1}, in millions", "{1}, en millions", "{1}, em milhões"}
	rainGroup         = phrase{"Rain", "Pluie", "Chuva"}
	etGroup           = phrase{"ET", "ET", "ET"}
	trendWorse        = phrase{"worse", "pire", "pior"}
	trendBetter       = phrase{"better", "mieux", "melhor"}
	trendSteady       = phrase{"steady", "stable", "estável"}
	unknownRow        = phrase{"Unknown: {1} seen", "Inconnu : part observée de {1}", "Desconhecido: fração observada de {1}"}
	nothingToCountRow = phrase{"Nothing to count ({1})", "Rien à compter ({1})", "Nada a contar ({1})"}
	classNote         = phrase{
		"Class: the worst that, with those beyond it, covers half of what was assessed. Since: the first day in D1 or worse, with no break of a week.",
		"Classe : la plus grave qui, avec les suivantes, couvre la moitié de ce qui est évalué. Depuis : premier jour en D1 ou pire, sans interruption d'une semaine.",
		"Classe: a mais grave que, com as seguintes, cobre metade do que foi avaliado. Desde: primeiro dia em D1 ou pior, sem interrupção de uma semana."}
	orEarlierNote = phrase{"*\u00a0Or earlier.", "*\u00a0Ou avant.", "*\u00a0Ou antes."}
	trendNote     = phrase{
		"Trend: a change of half a class or more, on average, since {1}.",
		"Évolution : écart moyen d'au moins une demi-classe depuis le {1}.",
		"Evolução: variação média de pelo menos meia classe desde {1}."}
	totalsNote = phrase{"Totals: {1}.", "Cumuls : {1}.", "Totais: {1}."}
	seasonNote = phrase{"This season's totals: {1}.", "Cumuls de la saison : {1}.", "Totais da época: {1}."}
	etSpan     = phrase{"ET {1}", "ET {1}", "ET {1}"}
	rainSpan   = phrase{"rain {1}", "pluie {1}", "chuva {1}"}
	bothSpan   = phrase{"rain and ET {1}", "pluie et ET {1}", "chuva e ET {1}"}
	filledNote = phrase{
		"Some totals lack up to one day in ten, which count as average days.",
		"Il manque à certains cumuls jusqu'à un jour sur dix, compté comme un jour moyen.",
		"A alguns totais falta até um dia em cada dez, contado como um dia médio."}
	normalNote = phrase{
		"Normal is the mean of the same days in earlier years. A dash stands where days or years are too few, or the normal is under 10 mm.",
		"La normale est la moyenne des mêmes jours des années antérieures. Un tiret indique trop peu de jours ou d'années, ou une normale inférieure à 10 mm.",
		"O normal é a média dos mesmos dias em anos anteriores. Um traço indica poucos dias ou anos, ou um normal inferior a 10 mm."}
	leftOut = phrase{
		"For want of room, {1} of the {2} regions {1|is|are} left out here; the HTML edition lists all.",
		"Faute de place, {1} des {2} régions ne {1|figure|figurent} pas ici ; l'édition HTML les donne toutes.",
		"Por falta de espaço, {1} das {2} regiões não {1|consta|constam} aqui; a edição HTML inclui todas."}
	leftOutKinds       = phrase{"Of those left out, {1}.", "Parmi les régions omises, {1}.", "Entre as regiões omitidas, {1}."}
	inDroughtKind      = phrase{"in drought", "en sécheresse", "em seca"}
	notInDroughtKind   = phrase{"not in drought", "hors sécheresse", "sem seca"}
	unknownKind        = phrase{"unknown", "état inconnu", "estado desconhecido"}
	outOfSeasonKind    = phrase{"out of season", "hors saison", "fora de época"}
	nothingToCountKind = phrase{"nothing to count", "rien à compter", "nada a contar"}
)

// The charts.
var (
	coursesTitle = phrase{
		"The worst regions against earlier years", "Les régions les plus touchées face aux années antérieures", "As regiões mais afetadas face aos anos anteriores"}
	plainCoursesTitle = phrase{"The course of the last months", "L'évolution des derniers mois", "A evolução dos últimos meses"}
	coursesIntro      = phrase{
		"ET in mm a day, as the mean of the four weeks up to each date.",
		"ET en mm par jour, en moyenne des quatre semaines jusqu'à chaque date.",
		"ET em mm por dia, como média das quatro semanas até cada data."}
	thisYear        = phrase{"This year", "Cette année", "Este ano"}
	medianOfEarlier = phrase{"Median of earlier years", "Médiane des années antérieures", "Mediana dos anos anteriores"}
	rangeOfEarlier  = phrase{"Their lowest to highest", "Du minimum au maximum", "Do mínimo ao máximo"}
	mmADay          = phrase{"{1} mm a day", "{1} mm/jour", "{1} mm/dia"}
)
