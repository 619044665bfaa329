"""The words of headings and labels by what they mean, in the main European languages, Chinese and Japanese.

A heading is understood from the meanings of its words together, so "Number of machines", "Anzahl Maschinen" and
"設備台数" need no entries of their own. Case, accents and spaces are ignored. A word may have several meanings.
"""

import difflib
import re
import unicodedata
from collections import defaultdict
from enum import Enum
from functools import lru_cache


class Word(Enum):
    """Each value lists its words, apart by spaces. A phrase is written as one word."""

    # What a row is.
    STATION = """station stations workstation workcenter workcentre workcenters workcentres wc workplace
        arbeitsplatz arbeitsstation poste postes postedetravail postedecharge estacion puesto centrodetrabajo
        postazione stazione centrodilavoro posto estacao centrodetrabalho werkplek werkstation arbetsstation
        arbejdsstation stasjon stanowisko pracoviste tyopiste asema участок станция пост рабочийцентр рабочееместо
        工位 工站 工作站 工作中心 站点 站别 ステーション 作業区 作業場 ワークセンター"""
    PROCESS = """process processing proc operation operations op ops stage step phase prozess arbeitsgang
        arbeitsschritt vorgang schritt avo processus procede etape proceso operacion etapa paso processo operazione
        fase operacao proces bewerking stap steg operacja etap operace vaihe операция процесс этап 工序 工程 步骤
        工艺 流程 製程 プロセス"""
    TASK = """task tasks element workelement activity tatigkeit aufgabe tache activite tarea actividad attivita
        compito tarefa atividade taak uppgift moment czynnosc задача 作业 任务 作業 要素作業 タスク"""
    NAME = """name names description desc bezeichnung benennung beschreibung nom designation libelle nombre
        descripcion nome descrizione descricao naam omschrijving namn navn nimi nazwa nazev название наименование
        名称 名稱 名前 名 内容"""
    AREA = "cell area zone department dept section bereich abteilung atelier reparto"
    MACHINE = """machine server resource equipment maschine anlage ressource equipement maquina equipo recurso
        macchina risorsa equipamento maskin maskine kone maszyna stroj станок оборудование 设备 机器 机台 設備 機械
        機台 装置 マシン"""
    MACHINES = """machines servers resources stations k parallel maschinen anlagen ressources postes maquinas
        equipos recursos macchine equipamentos maskiner koneet maszyny maszyn stroje stroju станки станков 台数 台數"""
    PEOPLE = """operator operators worker workers people persons staff staffing crew headcount manning agents clerks
        employees fte heads mitarbeiter werker bediener personen personal operateur operateurs effectif personnel
        operario operarios operadores trabajadores personas agentes operatori addetti medewerkers operatorer
        bemanning operatorzy pracownicy операторы операторов рабочие сотрудники 人数 人员 操作员 作业员 工人 员工
        人員 作業者 要員"""
    PRODUCT = """product products part parts item article sku model family material job produkt artikel teil
        erzeugnis produit reference piece producto articulo pieza prodotto articolo produto peca wyrob vyrobek tuote
        изделие продукт деталь 产品 零件 物料 品名 型号 產品 製品 品目 品番 部品"""
    COUNT = """count qty quantity numberof noof nrof numof #of n anzahl anz menge nombre nb nbre quantite cantidad
        numerode numerodi quantita quantidade qtd aantal antal antall maara liczba ilosc pocet количество число
        колво 数量 数 數量 數 個数 件数"""
    NUMBER = """no nr num number # id seq sequence index order pos position code row lfd nummer reihenfolge numero
        ordre orden lp номер 序号 编号 顺序 号 番号 順序 順 コード"""

    # Times and rates.
    TIME = """time times duration zeit dauer temps duree tiempo duracion tempo durata duracao tijd duur tid aika
        kesto czas cas doba время длительность 时间 工时 时长 耗时 時間 工数 タイム"""
    CYCLE = """cycle cycletime ct te zyklus ciclo cyclus cykel cyklus syklus cykl cyklu цикл цикла 周期 循环 週期
        サイクル"""
    WORK = """service run running work working effective unit std standard bearbeitung stuck traitement usinage
        operatoire procesamiento servicio lavorazione processamento bearbetning obrobki обработки 加工 处理 服务
        标准 処理 標準 handle handling aht smv"""
    TAKT = "takt tact kundentakt タクト такт такта taktu"
    PACE = "taktzeit takttid 节拍 節拍"  # Said both for the takt and for a station's own cycle time.
    CAVITIES = "cavities cavity partspercycle piecespercycle pcspercycle unitspercycle kavitaten empreintes 穴数 取り数"
    RATE = """rate capacity output speed throughput production leistung kapazitat ausbringung durchsatz cadence
        debit capacite vitesse cadencia capacidad velocidad produccion tasa capacita velocita produzione capacidade
        producao capaciteit kapacitet wydajnosc производительность 产能 产量 速度 能力 生産数 生産量"""
    DEMAND = """demand volume forecast sales requirement required orders bedarf nachfrage demande besoin demanda
        domanda fabbisogno vraag efterfragan behov popyt zapotrzebowanie poptavka спрос потребность 需求 需求量 需要
        必要数"""
    ARRIVALS = """arrivals arrival arriving calls customers visitors patients contacts requests ankunfte anrufe
        kunden arrivees appels clients llegadas llamadas clientes arrivi chiamate clienti chegadas chamadas
        aankomsten ankomster samtal 到达 来电 顾客 到着 来客 着信"""
    SETUP = """setup changeover co changeovers rust rusten umrust umrusten reglage changement changementdeserie
        cambio preparacion attrezzaggio troca preparacao omstel omstellen stall omstallning omstilling przezbrojenie
        przezbrojenia переналадка переналадки наладки 换型 换模 换线 切换 准备 段取 段取り 段取り替え"""

    # Losses and spread.
    AVAILABILITY = """availability avail verfugbarkeit disponibilite disponibilidad disponibilita disponibilidade
        beschikbaarheid tillganglighet tilgjengelighet kaytettavyys dostepnosc dostupnost доступность готовность
        可用率 可用性 开动率 稼动率 可动率 稼働率 可動率"""
    UPTIME = "uptime"
    DOWNTIME = "downtime stillstand ausfallzeit stillstandszeit arrets paradas fermi простой 停机 停机率 停止"
    MTBF = """mtbf mttf timebetweenfailures timebetweenfailure timetofailure timebetweenbreakdowns 平均故障间隔
        故障间隔 平均故障間隔"""
    MTTR = "mttr repair timetorepair reparatur reparation reparacion riparazione reparo ремонта 修复 维修 修理 復旧"
    OEE = "oee gae trs 综合效率 設備総合効率"
    YIELD = """yield fpy ftq firstpass firsttimeright quality good ausbeute gutteile qualitat qualitatsrate
        rendement qualite rendimiento calidad resa qualita rendimento qualidade opbrengst utbyte uzysk годных 良率
        良品率 合格率 直通率 歩留 歩留まり 歩留り 直行率"""
    SCRAP = """scrap reject rejects rejection defect defects defective waste ausschuss rebut rebuts dechets merma
        rechazo rechazos desecho desperdicio scarto scarti refugo sucata afkeur uitval kassation skrot braki zmetky
        брак брака 废品 废品率 报废 报废率 不良 不良率 廃棄率"""
    SD = """sd stdev stddev stdv standarddeviation stddeviation deviation sigma σ standardabweichung stdabw stabw
        ecarttype desviacion desviacionestandar desviaciontipica deviazionestandard devstd desviopadrao
        standaardafwijking standardavvikelse odchylenie odchyleniestandardowe отклонение стандартноеотклонение
        标准差 标准偏差 標準差 標準偏差"""
    CV = """cv cov coefficientofvariation coeffofvariation variability variation variationskoeffizient
        coefficientdevariation coeficientedevariacion coefficientedivariazione 变异系数 変動係数"""
    BUFFER = """buffer buffers storage spaceafter wiplimit maxwip wipcap queuesize queuecapacity queuelimit puffer
        tampon stocktampon pulmon pulmao polmone buffert bufor буфер 缓冲 缓冲区 缓存 暂存 バッファ バッファー"""

    # What qualifies them.
    BEFORE = "before input upstream infeed vor davor avant amont antes prima 前"
    ACTUAL = """actual measured observed real current ist gemessen reel reelle mesure medido actuel effettivo
        misurato werkelijk faktisk фактическое факт 实际 实测 實際 実測 実績"""
    TARGET = """target planned plan ideal theoretical goal nominal design soll ziel objectif cible theorique
        objetivo teorico obiettivo doel план 目标 计划 理论 目標 計画"""
    MEAN = """mean avg average median mittel mittelwert durchschnitt mittlere moyen moyenne media medio promedio
        gemiddelde gemiddeld medel snitt srednia sredni prumer keskiarvo среднее 平均 平均值 均值 平均値"""
    EXTREME = """minimum maximum max lowest highest shortest longest best worst range spannweite minimo maximo
        massimo минимум максимум 最小 最大 最小值 最大值 最小値 最大値"""
    TOTAL = """total totals totale totaal totalt totales sum summe gesamt insgesamt gesamtsumme zwischensumme summa
        somme suma somma soma som subtotal soustotal grandtotal overall ialt yhteensa razem celkem osszesen toplam
        итого всего сумма 合计 总计 小计 总和 总 合計 總計 小計 総計 計"""
    LINE = "line whole entire all linie ligne linea linha lijn linje линия 全线 整线 ライン"
    UNIT = "unit units uom einheit unite unidad unita unidade eenheid enhet jednostka единица ед 单位 單位 単位"
    SHIFTS = "shifts schichten equipes turnos turni ploegen skift zmiany смены 班次 班数 直数"
    WAIT = """wait waiting queue warte warten attente espera attesa 等待 待ち inventory wip stock bestand encours
        inventario 库存 在制品 在庫 仕掛"""
    LEAD = "leadtime lt durchlauf durchlaufzeit dlz flowtime throughputtime delai リードタイム 交期 提前期"
    # The usual names of stations.
    TRADE = """assembly assemble bake bend clean coat cool cure cut deburr drill dry fill finish grind heat inspect
        inspection kiln label lathe mill mix mould mold oven pack packing packaging paint polish press print saw
        ship solder sort stamp test turn wash weld wrap"""
    # What a table may hold that is no part of a model.
    OTHER = """lot batch sample samples observation observations obs trial los losgrosse stichprobe echantillon lote
        lotto muestra partia партия 批量 批次 样本 ロット サンプル cost costs price wage eur usd kosten cout costo
        custo 成本 コスト distance weight length mm kg utilisation
        utilization load efficiency balance auslastung performance variance rework nacharbeit retouche idle
        available break breaks comment comments note notes remark remarks bemerkung 备注 備考 predecessor
        predecessors bottleneck engpass goulot 瓶颈 value added va nva"""

    # Points in time.
    START = """start begin from started arrived von ab beginn anfang debut desde inicio inizio dalle van fran od
        начало 开始 開始"""
    END = """end finish until till stop finished ended completed bis ende fin hasta fine alle fim ate tot einde slut
        koniec конец окончание 结束 完成 終了"""
    CLOCK = """t timeofday timestamp stamp clock interval period slot uhrzeit zeitraum horaire creneau plage hora
        franja orario fascia horario tijdstip klockslag 时段 时刻 時刻 時間帯"""
    DATE = "date datum fecha data dato дата 日期 日付"
    WEEKDAY = "weekday dayofweek wochentag jourdelasemaine veckodag 星期 曜日"

    # Units.
    MS = "ms msec millisecond milliseconds 毫秒"
    SECOND = """s sec secs second seconds sek sekunde sekunden sekunder seconde secondes seconden seg segundo
        segundos secondi sekund sekundy с сек секунд 秒 秒钟"""
    MINUTE = """min mins minute minutes minuten minuter minutter minuto minutos minuti mn minuut minut minuty мин
        минут 分 分钟 分鐘"""
    HOUR = """h hr hrs hour hours stunde stunden heure heures hora horas ora ore uur uren tim timme timmar timer
        godz godzina hod ч час часов 小时 小時 时 時"""
    SHIFT = "shift schicht equipe turno ploeg смена смену 班 直 シフト"
    DAY = "d day days tag tage jour jours j dia dias giorno giorni dag dagen dagar dzien den день сутки 天 日"
    WEEK = "wk week weeks woche semaine semana settimana vecka uge tydzien неделя неделю 周 週"
    MONTH = "month months monat mois mes mese maand manad miesiac месяц 月"
    YEAR = "year years yr jahr an annee ano anno jaar ar rok год 年"
    PERCENT = "% percent pct percentage prozent pourcentage porcentaje percentuale procent 百分比"
    PER = "/ per pro par por je na в 每 毎"
    PIECES = """pc pcs part parts piece pieces unit units item items ea each st stk stuck teile pce pces pieza
        piezas pzs pz uds unidades pezzi pecas stuks szt ks kpl шт 件 个 台 個 本"""
    FILLER = """of the in at a to for on and after size space out de du des d la le l en di del della do da el im
        der die das w each net one quote taux tasso taxa grosse storlek taille tamano apres nach downstream optional
        率 的 の 容量 大小 后 後"""


_PHRASE_WORDS = 5
_SHORTEST_PART = 3  # Of a compound, such as Rüst-zeit.
_IDEOGRAPHS = "\u3040-\u30ff\u3400-\u9fff"
_PIECES = re.compile(rf"[{_IDEOGRAPHS}]+|[^\W\d_{_IDEOGRAPHS}]+|\d+(?:[.,]\d+)?|[%#/]")
_SHORT_FORMS = {
    r"\b([cp])\s*/\s*t\b": "ct",
    r"\bc\s*/\s*o\b": "co",
    r"\b(?:[ujp]ph|hourly)\b": "pcs/h",
    r"\b[ubc]pm\b": "pcs/min",
    r"\bdaily\b": "/day",
    r"\bweekly\b": "/week",
    r"\bmonthly\b": "/month",
    r"\b(?:annual|yearly)\b": "/year",
    r"\bn[°o]\.? de\b": "numerode",
    r"\bn°": "no",
}

Term = frozenset[Word] | str
"""A known word's meanings, or the text of a number or of a word that is not known."""


def plain(text: str) -> str:
    """Return text without its case and accents."""
    spread = unicodedata.normalize("NFKD", text).casefold().translate(str.maketrans("łøæ", "loa"))
    return "".join(sign for sign in spread if not unicodedata.combining(sign))


def _meanings() -> dict[str, frozenset[Word]]:
    found = defaultdict(set)
    for word in Word:
        for spelling in word.value.split():
            found[plain(spelling)].add(word)
    return {spelling: frozenset(words) for spelling, words in found.items()}


_MEANINGS = _meanings()
_LONG_WORDS = [spelling for spelling in _MEANINGS if len(spelling) > 6]


@lru_cache(maxsize=4096)
def terms(text: str) -> tuple[Term, ...]:
    """Split text into its terms, taking the longest known phrase at each place."""
    text = plain(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200]))
    for pattern, full in _SHORT_FORMS.items():
        text = re.sub(pattern, f" {full} ", text)
    pieces: list[str] = []
    for piece in _PIECES.findall(text):
        pieces += piece if re.match(f"[{_IDEOGRAPHS}]", piece) else [piece]
    found: list[Term] = []
    while pieces:
        most = 2 * _PHRASE_WORDS if len(pieces[0]) == 1 else _PHRASE_WORDS
        phrases = (n for n in range(min(most, len(pieces)), 0, -1) if n == 1 or pieces[n - 1] != "s")  # Not seconds.
        length = next((n for n in phrases if "".join(pieces[:n]) in _MEANINGS), 0)
        found += [_MEANINGS["".join(pieces[:length])]] if length else _unlisted(pieces[0])
        del pieces[: length or 1]
    return tuple(found)


def _unlisted(word: str) -> list[Term]:
    """Read a compound as its two parts, and a slip of the pen as the word meant."""
    for cut in range(len(word) - _SHORTEST_PART, _SHORTEST_PART - 1, -1):
        for head in (word[:cut], word[:cut].removesuffix("s"), word[:cut].removesuffix("n")):
            if len(head) > _SHORTEST_PART and head in _MEANINGS and word[cut:] in _MEANINGS:
                return [_MEANINGS[head], _MEANINGS[word[cut:]]]
    close = difflib.get_close_matches(word, _LONG_WORDS, n=1, cutoff=0.9) if len(word) > 6 else []
    return [_MEANINGS[close[0]] if close else word]
