package bulletin

// Coverage and baseline.
var (
	trustTitle = phrase{"How far to trust this bulletin", "Fiabilité de ce bulletin", "Fiabilidade deste boletim"}
	noRegions  = phrase{
		"No regions are defined, so every figure is for all the land on the map.",
		"Aucune région n'est définie : tous les chiffres portent sur l'ensemble des terres de la carte.",
		"Não há regiões definidas, pelo que todos os valores se referem ao conjunto das terras do mapa."}
	areaWord   = phrase{"area", "surface", "área"}
	coverageOf = phrase{
		"Coverage, by {1}: {2} assessed, {3} out of season, {4} seen too little.",
		"Couverture, en {1} : part évaluée {2}, hors saison {3}, trop peu observée {4}.",
		"Cobertura, em {1}: fração avaliada {2}, fora de época {3}, pouco observada {4}."}
	restingRegions = phrase{
		"{1} {1|region is|regions are} normally too dry or too cold for growth in these weeks, and {1|has|have} no class: {2}.",
		"{1} {1|région est normalement trop sèche ou trop froide|régions sont normalement trop sèches ou trop froides} pour la végétation " +
			"en ces semaines, et {1|n'a|n'ont} pas de classe : {2}.",
		"{1} {1|região é normalmente demasiado seca ou fria|regiões são normalmente demasiado secas ou frias} para a vegetação " +
			"nestas semanas, e não {1|tem|têm} classe: {2}."}
	unknownMeans = phrase{
		"{1} {1|region is|regions are} marked unknown, and may or may not be in drought.",
		"Pour {1} {1|région|régions}, l'état est inconnu : une sécheresse n'y est pas exclue.",
		"O estado de {1} {1|região|regiões} é desconhecido: não se exclui que haja seca."}
	uncountedRegions = phrase{
		"The totals are by area, since the count of {1} is lacking for {2} {2|region|regions}, ranked after those counted: {3}.",
		"Les totaux sont en surface, car le décompte en {1} manque pour {2} {2|région, classée|régions, classées} après les autres : {3}.",
		"Os totais são por área, pois falta a contagem em {1} para {2} {2|região, ordenada|regiões, ordenadas} depois das outras: {3}."}
	overlappingRegions = phrase{
		"The totals are by area, since regions overlap and their amounts cannot be added.",
		"Les totaux sont en surface, car des régions se recouvrent et leurs décomptes ne s'additionnent pas.",
		"Os totais são por área, pois há regiões sobrepostas e as suas contagens não se podem somar."}
	noBaselineYet = phrase{
		"There is no baseline yet. No region is called free of drought here, and none is called in drought.",
		"Il n'y a pas encore de période de référence. Aucune région n'est ici déclarée en sécheresse, ni exempte de sécheresse.",
		"Ainda não há período de referência. Nenhuma região é aqui declarada em seca, nem livre de seca."}
	baselineOf = phrase{
		"The baseline has {1} years, from {2} to {3}.", "La période de référence compte {1} années, de {2} à {3}.", "O período de referência tem {1} anos, de {2} a {3}."}
	shortBaseline = phrase{
		"That is short: the classes are uncertain, and a drought in those years makes this one look milder.",
		"C'est peu : les classes sont incertaines, et une sécheresse durant ces années fait paraître celle-ci plus faible.",
		"É pouco: as classes são incertas, e uma seca nesses anos faz a atual parecer mais fraca."}
	unlikeBaseline = phrase{
		"These weeks and the baseline were not made from the same sources or settings, so the classes may show an anomaly that is not there.",
		"Ces semaines et la référence ne proviennent pas des mêmes sources ou réglages : les classes peuvent montrer une anomalie qui n'existe pas.",
		"Estas semanas e a referência não provêm das mesmas fontes ou definições, pelo que as classes podem mostrar uma anomalia que não existe."}
	technicalNote = phrase{"Technical note: {1}.", "Note technique, en anglais : {1}.", "Nota técnica, em inglês: {1}."}
)

// The inputs.
var (
	inputNames = map[string]phrase{
		"lst":         {"surface temperature", "température de surface", "temperatura da superfície"},
		"lst_all_sky": {"all-sky temperature", "température tout temps", "temperatura com qualquer céu"},
		"shortwave":   {"sunlight", "rayonnement solaire", "radiação solar"},
		"longwave":    {"thermal radiation", "rayonnement thermique", "radiação térmica"},
		"albedo":      {"albedo", "albédo", "albedo"},
		"vegetation":  {"vegetation", "végétation", "vegetação"},
		"emissivity":  {"emissivity", "émissivité", "emissividade"},
		"weather":     {"weather", "météorologie", "meteorologia"},
		"rain":        {"rain", "pluie", "chuva"},
	}
	staleSince  = phrase{"Stale input: {1}, last of {2}.", "Donnée périmée : {1}, la dernière datant du {2}.", "Dados desatualizados: {1}, os últimos de {2}."}
	neverCame   = phrase{"Missing input: {1}.", "Donnée absente : {1}.", "Dados em falta: {1}."}
	missingDays = phrase{
		"{1} of the last {2} days {1|is|are} missing from the archive.",
		"Il manque à l'archive {1} des {2} derniers jours.",
		"{1|Falta|Faltam} no arquivo {1} dos últimos {2} dias."}
	lackingDays = phrase{
		"On {1} of the last {2} days, most of the land lacked a satellite input.",
		"Pour {1} des {2} derniers jours, une donnée satellitaire manquait sur la plupart des terres.",
		"Em {1} dos últimos {2} dias faltou um dado de satélite na maior parte das terras."}
	oldSurface = phrase{
		"Vegetation or albedo data are over three weeks old on {1} of the land.",
		"Les données de végétation ou d'albédo ont plus de trois semaines sur {1} des terres.",
		"Os dados de vegetação ou de albedo têm mais de três semanas em {1} das terras."}
	noWeather = phrase{
		"For want of weather data, air temperature was estimated on {1} of the land.",
		"Faute de données météorologiques, la température de l'air a été estimée sur {1} des terres.",
		"Por falta de dados meteorológicos, a temperatura do ar foi estimada em {1} das terras."}
	longClouded = phrase{
		"On {1} of the land there has been no clear morning for over {2} days, so its ET rests less on temperature.",
		"Sur {1} des terres, aucune matinée n'a été dégagée depuis plus de {2} jours : l'ET y repose moins sur la température.",
		"Em {1} das terras não há manhã de céu limpo há mais de {2} dias, pelo que a ET assenta aí menos na temperatura."}
	noRain      = phrase{"There are no rain data for these weeks.", "Il n'y a pas de données de pluie pour ces semaines.", "Não há dados de chuva para estas semanas."}
	rainEnds    = phrase{"Rain data end on {1}.", "Les données de pluie s'arrêtent au {1}.", "Os dados de chuva terminam em {1}."}
	inputsWhole = phrase{
		"The archive has all of the last {1} days, and no input is known to be stale.",
		"L'archive contient les {1} derniers jours, et aucune donnée n'est signalée comme périmée.",
		"O arquivo tem todos os últimos {1} dias, e não há dados assinalados como desatualizados."}
	provisionalInputs = phrase{
		"The latest weather or rain is provisional, so later data may move the classes.",
		"Les dernières données de météo ou de pluie sont provisoires : les classes pourront changer.",
		"Os últimos dados de meteorologia ou de chuva são provisórios, pelo que as classes podem mudar."}
)

// Rain against temperature.
var (
	overTheArea    = phrase{"over the area as a whole", "sur l'ensemble de la zone", "no conjunto da área"}
	inRegions      = phrase{"in {1} {1|region|regions}: {2}", "dans {1} {1|région|régions} : {2}", "em {1} {1|região|regiões}: {2}"}
	hotDespiteRain = phrase{
		"Surface temperature shows stress, although the last {1} days' rain was normal or above, {2}. Heat, runoff or an error in the rain data may be why.",
		"La température de surface indique un stress, malgré une pluie normale ou supérieure sur {1} jours, {2}. " +
			"La chaleur, le ruissellement ou une erreur sur la pluie peuvent l'expliquer.",
		"A temperatura da superfície indica stress, apesar de chuva normal ou superior em {1} dias, {2}. " +
			"O calor, o escoamento ou um erro nos dados de chuva podem explicá-lo."}
	coolDespiteNoRain = phrase{
		"The last {1} days' rain was well below normal, but surface temperature shows no stress, {2}. Stored water or irrigation may be why, and stress may follow.",
		"La pluie sur {1} jours est bien inférieure à la normale, sans stress visible dans la température de surface, {2}. " +
			"Les réserves du sol ou l'irrigation peuvent l'expliquer, et un stress peut suivre.",
		"A chuva em {1} dias ficou muito abaixo do normal, sem stress visível na temperatura da superfície, {2}. " +
			"A água no solo ou a rega podem explicá-lo, e o stress pode vir a seguir."}
	droughtWithoutHeat = phrase{
		"Surface temperature alone does not bear the drought class out {1}.",
		"La température de surface seule ne confirme pas la classe de sécheresse {1}.",
		"A temperatura da superfície, por si só, não confirma a classe de seca {1}."}
	noDisagreementIn = phrase{
		"Rain and surface temperature could be compared in {1} {1|region|regions}, and do not contradict each other there.",
		"La pluie et la température de surface ont pu être comparées dans {1} {1|région|régions}, et ne s'y contredisent pas.",
		"A chuva e a temperatura da superfície puderam ser comparadas em {1} {1|região|regiões}, e aí não se contradizem."}
	noDisagreement = phrase{
		"Rain and surface temperature do not contradict each other.",
		"La pluie et la température de surface ne se contredisent pas.",
		"A chuva e a temperatura da superfície não se contradizem."}
	notCompared = phrase{
		"Rain and surface temperature could not be checked against each other, for want of data or of usual rain in these weeks.",
		"La pluie et la température de surface n'ont pas pu être confrontées, faute de données ou de pluie habituelle en ces semaines.",
		"Não foi possível confrontar a chuva com a temperatura da superfície, por falta de dados ou de chuva habitual nestas semanas."}
)

// How to read it.
var (
	readingTitle = phrase{"How to read it", "Comment le lire", "Como o ler"}
	aboutET      = phrase{
		"Evapotranspiration (ET) is the water that soil and plants give to the air. It is estimated from satellite images, and falls short of the air's demand as the land dries.",
		"L'évapotranspiration (ET) est l'eau que le sol et les plantes cèdent à l'air. Estimée à partir d'images satellitaires, " +
			"elle tombe sous la demande évaporative de l'air quand le sol s'assèche.",
		"A evapotranspiração (ET) é a água que o solo e as plantas cedem ao ar. É estimada a partir de imagens de satélite, " +
			"e fica aquém da procura evaporativa do ar à medida que o solo seca."}
	aboutClasses = phrase{
		"The class says how unusual that shortfall has been over four weeks, for the place and the time of year (the Evaporative Stress Index). " +
			"D0 or worse is expected in 3 years of 10, D1 in 1 of 5, D2 in 1 of 10, D3 in 1 of 20 and D4 in 1 of 50. Drought here means D1 or worse.",
		"La classe dit à quel point ce déficit, sur quatre semaines, est inhabituel pour le lieu et la saison (indice de stress évaporatif, ESI). " +
			"On attend D0 ou pire 3 années sur 10, D1 une sur 5, D2 une sur 10, D3 une sur 20 et D4 une sur 50. Sécheresse signifie ici D1 ou pire.",
		"A classe indica quão invulgar foi esse défice, em quatro semanas, para o local e a época (índice de stress evaporativo, ESI). " +
			"Espera-se D0 ou pior em 3 anos de cada 10, D1 em 1 de 5, D2 em 1 de 10, D3 em 1 de 20 e D4 em 1 de 50. Seca significa aqui D1 ou pior."}
	aboutLimits = phrase{
		"The classes rest on this one index, in cells of some 5 km. They do not measure harvests, rivers or need: check them against reports from the field.",
		"Les classes reposent sur ce seul indice, par mailles d'environ 5 km. Elles ne mesurent ni les récoltes, ni les cours d'eau, ni les besoins : " +
			"confrontez-les aux constats de terrain.",
		"As classes assentam apenas neste índice, em células de cerca de 5 km. Não medem colheitas, rios nem necessidades: confronte-as com os relatos do terreno."}
)
