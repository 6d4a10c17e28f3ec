package bulletin

import "etd/internal/publish/language"

// The French and Portuguese here and in the other words files are a language model's, and have not been reviewed.
type phrase = language.Phrase

// The frame.
var (
	title           = phrase{"Drought bulletin", "Bulletin sécheresse", "Boletim de seca"}
	labelled        = phrase{"{1}: {2}", "{1} : {2}", "{1}: {2}"}
	semicolon       = phrase{"; ", " ; ", "; "}
	simulatedWord   = phrase{"SIMULATED", "SIMULÉ", "SIMULADO"}
	simulatedBanner = phrase{
		"SIMULATED. Nothing in this bulletin was observed.",
		"SIMULÉ (SIMULATED). Rien dans ce bulletin n'a été observé.",
		"SIMULADO (SIMULATED). Nada neste boletim foi observado."}
	revisedBanner = phrase{
		"Revised on {1}. It may differ from the bulletin that was issued.",
		"Révisé le {1}. Il peut différer du bulletin diffusé.",
		"Revisto em {1}. Pode diferir do boletim emitido."}
	announcementText = phrase{"Drought bulletin of {1}. {2}.", "Bulletin sécheresse du {1}. {2}.", "Boletim de seca de {1}. {2}."}
	remarksTitle     = phrase{"Remarks from the centre", "Remarques du centre", "Observações do centro"}
	madeOn           = phrase{
		"Made by etd on {1}. Boundaries imply no position on any territory.",
		"Produit par etd le {1}. Les limites tracées n'impliquent aucune prise de position sur un territoire.",
		"Produzido pelo etd em {1}. Os limites traçados não implicam qualquer posição sobre um território."}
	translated = phrase{"", "Traduction automatique, non relue.", "Tradução automática, não revista."}
	pageOf     = phrase{"Page {1} of {2}", "Page {1} sur {2}", "Página {1} de {2}"}
	continued  = phrase{"{1} (continued)", "{1} (suite)", "{1} (continuação)"}
	boxesNote  = phrase{
		"Boxes stand for letters that this file's fonts lack; the HTML edition has them.",
		"Des cases remplacent les lettres absentes des polices de ce fichier ; l'édition HTML les contient.",
		"As caixas substituem letras que faltam nos tipos de letra deste ficheiro; a edição HTML contém-nas."}
)

// What is counted.
var (
	others    = phrase{"{1} others", "{1} autres", "outras {1}"}
	people    = phrase{"people", "personnes", "pessoas"}
	hectares  = phrase{"hectares", "hectares", "hectares"}
	landKinds = map[string]phrase{
		"cropland":  {"of cropland", "de cultures", "de terras agrícolas"},
		"rangeland": {"of rangeland", "de pâturages", "de pastagens"},
	}
	ofAreaAssessed = phrase{"{1} of the area assessed", "{1} de la surface évaluée", "{1} da área avaliada"}
	someHectares   = phrase{"{1}\u00a0ha", "{1}\u00a0ha", "{1}\u00a0ha"}
	landOfPeople   = phrase{
		"land where {1} {1|person lives|people live}", "des terres où {1|vit|vivent} {1} {1|personne|personnes}", "terras onde {1|vive|vivem} {1} {1|pessoa|pessoas}"}
	soManyOf    = phrase{"{1} of {2}", "{1} sur {2}", "{1} de {2}"}
	shareTile   = phrase{"of the area assessed is in {1} or worse", "de la surface évaluée est en {1} ou pire", "da área avaliada está em {1} ou pior"}
	amountTile  = phrase{"{1} in {2} or worse", "{1} en {2} ou pire", "{1} em {2} ou pior"}
	regionsTile = phrase{"regions in drought, of those assessed", "régions en sécheresse, parmi celles évaluées", "regiões em seca, entre as avaliadas"}
	seenTile    = phrase{"of what is in season could be assessed", "de ce qui est en saison a pu être évalué", "do que está em época pôde ser avaliado"}
)

// The headlines.
var (
	orWorse = [levels]phrase{
		d1: {"Moderate drought or worse", "Une sécheresse modérée ou pire", "Seca moderada ou pior"},
		d2: {"Severe drought or worse", "Une sécheresse sévère ou pire", "Seca severa ou pior"},
		d3: {"Extreme drought or worse", "Une sécheresse extrême ou pire", "Seca extrema ou pior"},
		d4: {"Exceptional drought", "Une sécheresse exceptionnelle", "Seca excecional"},
	}
	coversHeadline  = phrase{"{1} covers {2}", "{1} couvre {2}", "{1} cobre {2}"}
	regionsHeadline = phrase{
		"Drought in {1} of {2} {2|region|regions} assessed",
		"Sécheresse dans {1} {1|région|régions} sur {2} {2|évaluée|évaluées}",
		"Seca em {1} de {2} {2|região avaliada|regiões avaliadas}"}
	localHeadline         = phrase{"Local drought covers {1}", "Une sécheresse locale couvre {1}", "Seca localizada cobre {1}"}
	littleHeadline        = phrase{"Little or no drought in the area assessed", "Peu ou pas de sécheresse sur la surface évaluée", "Pouca ou nenhuma seca na área avaliada"}
	littleCountedHeadline = phrase{
		"Little or no drought where assessed, counted in {1}",
		"Peu ou pas de sécheresse dans les zones évaluées (décompte en {1})",
		"Pouca ou nenhuma seca nas zonas avaliadas (contagem em {1})"}
	partlySeenHeadline = phrase{
		"Drought in {1} {1|region|regions}; most of the area could not be assessed",
		"Sécheresse dans {1} {1|région|régions} ; l'essentiel de la zone n'a pas pu être évalué",
		"Seca em {1} {1|região|regiões}; a maior parte da área não pôde ser avaliada"}
	unseenHeadline = phrase{
		"Too little was seen to say whether there is drought",
		"Trop peu d'observations pour dire s'il y a sécheresse",
		"Observações insuficientes para dizer se há seca"}
	outOfSeasonHeadline = phrase{"Out of season: drought is not assessed", "Hors saison : la sécheresse n'est pas évaluée", "Fora de época: a seca não é avaliada"}
	noBaselineHeadline  = phrase{
		"No baseline yet, so drought cannot be assessed",
		"Pas encore de période de référence : la sécheresse ne peut pas être évaluée",
		"Ainda sem período de referência: a seca não pode ser avaliada"}
)

// The sentences.
var (
	noBaselineMeans = phrase{
		"Drought is judged against the same weeks of at least {1} earlier years, which the archive does not have yet.",
		"La sécheresse se juge par rapport aux mêmes semaines d'au moins {1} années antérieures, que l'archive ne contient pas encore.",
		"A seca é avaliada face às mesmas semanas de pelo menos {1} anos anteriores, que o arquivo ainda não tem."}
	noET = phrase{
		"There is no evapotranspiration (ET) for this period either.",
		"Il n'y a pas non plus d'évapotranspiration (ET) pour cette période.",
		"Também não há evapotranspiração (ET) para este período."}
	demandMetWhole = phrase{
		"In this period, evapotranspiration (ET) met {1} of the air's demand for water.",
		"Sur cette période, l'évapotranspiration (ET) a couvert {1} de la demande en eau de l'air.",
		"Neste período, a evapotranspiração (ET) satisfez {1} da procura evaporativa do ar."}
	demandMetLeast = phrase{
		"The region where evapotranspiration (ET) met least of the air's demand for water: {1}, with {2}.",
		"Région où l'évapotranspiration (ET) a le moins couvert la demande en eau de l'air : {1}, avec {2}.",
		"Região onde a evapotranspiração (ET) menos satisfez a procura evaporativa do ar: {1}, com {2}."}
	lowIsNotDrought = phrase{
		"A low share means dry land, but not always drought: it may be usual for the place and the season.",
		"Une part faible indique un sol sec, mais pas forcément une sécheresse : elle peut être habituelle pour le lieu et la saison.",
		"Uma fração baixa indica solo seco, mas não necessariamente uma seca: pode ser habitual para o local e a época."}
	outOfSeasonMeans = phrase{
		"These weeks are normally too dry or too cold for growth here, so no drought class is given. This does not mean that water is plentiful.",
		"Ces semaines sont ici normalement trop sèches ou trop froides pour la végétation : aucune classe n'est donnée. Cela ne signifie pas que l'eau abonde.",
		"Estas semanas são aqui normalmente demasiado secas ou frias para a vegetação, pelo que não se atribui classe. Isso não significa que haja água em abundância."}
	littleSeen = phrase{
		"Less than half of what is in season was seen well enough to be given a class, so there is no figure for the whole.",
		"Moins de la moitié de ce qui est en saison a été assez observé pour être classé : il n'y a pas de chiffre d'ensemble.",
		"Menos de metade do que está em época foi observado o suficiente para ter classe, pelo que não há um valor global."}
	muchOutOfSeason = phrase{
		"Of the whole, {1} is out of season and was not assessed.",
		"La part hors saison, non évaluée, est de {1} de l'ensemble.",
		"A parte fora de época, não avaliada, é de {1} do conjunto."}
	noDrought = phrase{
		"Nothing that was assessed is in drought, and {1} is abnormally dry (D0).",
		"Rien de ce qui a été évalué n'est en sécheresse ; la part anormalement sèche (D0) est de {1}.",
		"Nada do que foi avaliado está em seca; a parte anormalmente seca (D0) é de {1}."}
	droughtCovers = phrase{
		"Drought (D1 or worse) covers {1}, and severe drought (D2 or worse) {2}.",
		"La sécheresse (D1 ou pire) couvre {1}, et la sécheresse sévère (D2 ou pire) {2}.",
		"A seca (D1 ou pior) cobre {1}, e a seca severa (D2 ou pior) {2}."}
	droughtCoversMildly = phrase{
		"Moderate drought (D1) covers {1}, and none is worse.",
		"Une sécheresse modérée (D1) couvre {1}, sans classe plus grave.",
		"A seca moderada (D1) cobre {1}, sem classes mais graves."}
	droughtCoversAmount = phrase{
		"Drought (D1 or worse) covers {1}, which is {2} of the total assessed.",
		"La sécheresse (D1 ou pire) couvre {1}, soit {2} du total évalué.",
		"A seca (D1 ou pior) cobre {1}, ou seja, {2} do total avaliado."}
	dryRegions       = phrase{"{1} regions are in drought: {2}.", "{1} régions sont en sécheresse : {2}.", "{1} regiões estão em seca: {2}."}
	onlyRegion       = phrase{"One region is in drought: {1} ({2}).", "Une région est en sécheresse : {1} ({2}).", "Uma região está em seca: {1} ({2})."}
	partlyDryRegions = phrase{
		"No region assessed is mostly in drought. Partly in drought: {1}.",
		"Aucune région évaluée n'est majoritairement en sécheresse. Partiellement en sécheresse : {1}.",
		"Nenhuma região avaliada está maioritariamente em seca. Parcialmente em seca: {1}."}
	worstRegion    = phrase{"Hardest hit: {1} ({2}).", "Région la plus touchée : {1} ({2}).", "Região mais afetada: {1} ({2})."}
	wholeInDrought = phrase{"Most of the area is in drought.", "La majeure partie de la zone est en sécheresse.", "A maior parte da área está em seca."}
	droughtSince   = phrase{"Drought there began on {1}.", "La sécheresse y a commencé le {1}.", "A seca começou aí em {1}."}

	droughtSinceAtLeast = phrase{"Drought there began on {1} or earlier.", "La sécheresse y a commencé le {1} ou avant.", "A seca começou aí em {1} ou antes."}
	itsET               = phrase{
		"Its evapotranspiration (ET) over the last four weeks is {1}.",
		"Son évapotranspiration (ET) des quatre dernières semaines est {1}.",
		"A sua evapotranspiração (ET) das últimas quatro semanas é {1}."}
	itsRain        = phrase{"Its rain {1} was {2} of normal.", "La pluie {1} y représente {2} de la normale.", "A chuva {1} foi {2} do normal."}
	lowestOf       = phrase{"the lowest of {1} years", "la plus basse sur {1} ans", "o valor mais baixo em {1} anos"}
	highestOf      = phrase{"the highest of {1} years", "la plus haute sur {1} ans", "o valor mais alto em {1} anos"}
	nthLowestOf    = phrase{"the {1} lowest of {2} years", "la {1} plus basse sur {2} ans", "o {1} valor mais baixo em {2} anos"}
	nthHighestOf   = phrase{"the {1} highest of {2} years", "la {1} plus haute sur {2} ans", "o {1} valor mais alto em {2} anos"}
	jointLowestOf  = phrase{"the joint lowest of {1} years", "la plus basse sur {1} ans, ex æquo", "o valor mais baixo em {1} anos, com empate"}
	jointHighestOf = phrase{"the joint highest of {1} years", "la plus haute sur {1} ans, ex æquo", "o valor mais alto em {1} anos, com empate"}
	sameInAll      = phrase{"the same in all {1} years", "la même sur les {1} ans", "igual em todos os {1} anos"}

	sinceDate     = phrase{"Since {1}", "Depuis le {1}", "Desde {1}"}
	sinceBulletin = phrase{"Since the bulletin of {1}", "Depuis le bulletin du {1}", "Desde o boletim de {1}"}
	littleChange  = phrase{
		"{1}, conditions have changed little on average, where both dates were assessed.",
		"{1}, la situation a peu changé en moyenne, là où les deux dates ont été évaluées.",
		"{1}, a situação pouco mudou em média, onde ambas as datas foram avaliadas."}
	wholeWorsened = phrase{"{1}, conditions have worsened.", "{1}, la situation s'est aggravée.", "{1}, a situação agravou-se."}
	wholeEased    = phrase{"{1}, conditions have eased.", "{1}, la situation s'est améliorée.", "{1}, a situação melhorou."}
	worsenedIn    = phrase{
		"{1}, conditions have worsened in {2} {2|region|regions}: {3}.",
		"{1}, la situation s'est aggravée dans {2} {2|région|régions} : {3}.",
		"{1}, a situação agravou-se em {2} {2|região|regiões}: {3}."}
	easedIn = phrase{
		"They have eased in {1} {1|region|regions}: {2}.", "Elle s'est améliorée dans {1} {1|région|régions} : {2}.", "Melhorou em {1} {1|região|regiões}: {2}."}
	onlyEased = phrase{
		"{1}, conditions have eased in {2} {2|region|regions}: {3}.",
		"{1}, la situation s'est améliorée dans {2} {2|région|régions} : {3}.",
		"{1}, a situação melhorou em {2} {2|região|regiões}: {3}."}
	unknownRegions = phrase{
		"Too little was seen to assess {1} {1|region|regions}: {2}.",
		"Trop peu d'observations pour évaluer {1} {1|région|régions} : {2}.",
		"Observações insuficientes para avaliar {1} {1|região|regiões}: {2}."}
)
